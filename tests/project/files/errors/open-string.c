const char *text = "never closed; /* error */
typedef int cell;
int n = 1 @ 2; /* error */
cell last(void);

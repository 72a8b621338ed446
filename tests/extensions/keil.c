sfr P0 = 0x80;
sbit led = P0 ^ 1;
bit ready;
char xdata buffer[16] _at_ 0x8000;
char code *data text;
void (*handler)(char) reentrant;
int sum(int a) large reentrant;
void tick(void) interrupt 1 using 2 { led = !led; *(char xdata *)text = sizeof(bit); }
void job(void) _task_ 1 _priority_ 2 { }
void fast(void) __irq { }
__weak __svc(3) int call(int);

__no_init volatile union { unsigned char port; struct { unsigned char low : 1; }; } @ 0x0020;
int fast @ ".ccmram";
__root const int id @ 0x1000 + 4 = 7, next @ "IDS" = 8;
typedef __packed struct { char a; int b; } Packed;
char __flash *__near text;
__interrupt void tick(void) @ "ISR" { Packed * p; fast = *(int __far *)text; }

__sfr __at(0x80) P0;
__sfr __banked __at 0x123 port;
__xdata __at(0x7ffe) unsigned sum;
char __code *__data text;
void select(void);
__addressmod select paged;
paged int far_away;
int keep(int) __preserves_regs(b, c) __z88dk_fastcall;
void tick(void) __interrupt(1) __using 2 { __critical { P0 = *(paged char *)text; } }
void raw(void) __naked {
    __asm
        mov a, #0x10 ; it's the end
    __endasm;
    __asm__("nop");
}

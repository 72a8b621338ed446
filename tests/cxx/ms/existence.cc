struct A { typedef int T; };
void f(int x) {
    __if_not_exists(A::T) { this is no statement }
    __if_exists(A::T) { typedef int Local; }
    Local * p;
    __if_not_exists(A::U) { x * x; }
}

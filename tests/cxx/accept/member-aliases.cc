template <class U> struct box { template <int N> int get(int); };
int x;
template <class T> struct holder {
    template <class U> using own = box<U>;
    template <class U> using mixed = box<U (*)(T)>;
    void f() {
        own<int> p;
        p.get<0>(x);
        mixed<int> q;
        q.get < 0 > (x);
    }
};

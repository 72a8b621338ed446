// Outside the class `late` is a type, so each `(late) - 1` would be a cast.
typedef int late;
struct Whole {
    Whole() : first((late) - 1) { (late) - 2; }
    Whole(int) try : first((late) - 3) { } catch (...) { (late) - 4; }
    void f(int given = (late) - 5, bool less = first_value < 2, bool more = 3 > 4) noexcept((late) - 6);
    struct Nested { int g() { return (late) - 7; } };
    friend int h(Whole) { return (late) - 8; }
    int first = (late) - 9, second{(late) - 10};
    static const int first_value = 1, late = 6;
};

template <int N> struct Number { static const int value = N; };
template <class T> struct Type { };
template <template <class> class T> struct Template { };
const int one = 1, two = 2;
Number<one < two> less;
Number<Number<one>::value < Number<two>::value> both;
Number<int(3)> cast;
Number<::one> global;
Type<int()> function;
Type<Type<int>()> returning;
Template<Type> named;
template <class... Ts> void pack(Ts...);
void variadic(int...);
template <class T> bool operator<(Type<T>, Type<T>);
template <class T> bool operator>>(Type<T>, Type<T>);
template <class T> struct Friendly {
    friend bool operator< <T>(Type<T>, Type<T>);
    friend bool operator>><>(Type<T>, Type<T>);
    Template<Friendly> injected;
};
template <class T> struct Dependent {
    Number<bool(T::flags & one)> value;
    Type<bool(typename T::flags & one)> type;
};

int x;
template <class T> concept Class = __is_class(T);
template <class T> concept Tagged = Class<T> && requires { typename T::tag; };
template <class T> struct Pick { typedef int n; };
template <Class T> struct Pick<T> { static int n; void f(); };
template <Tagged T> struct Pick<T> { typedef int n; void f(); };
struct Plain { };
struct WithTag { typedef int tag; };
void f() { Pick<int>::n * x; }
void g() { Pick<Plain>::n * x; }
void h() { Pick<WithTag>::n * x; }
// Only its constraint says which specialization a member is of.
template <Class T> void Pick<T>::f() { n * x; }
template <Tagged T> void Pick<T>::f() { n * x; }

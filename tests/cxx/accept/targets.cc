typedef struct node node;
struct node { int value; };
node *by_typedef;
struct node *by_tag;
template <class T> struct List {
    typedef T Item;
    typedef int Size;
    static Size count;
    Item *first();
    void drop(Item *item) { item->~Item(); }
};
template <class T> typename List<T>::Size List<T>::count;
template <class T> typename List<T>::Item *List<T>::first() { return 0; }
// This one could be a specialization's.
template <class T> typename List<T>::Item *outside();

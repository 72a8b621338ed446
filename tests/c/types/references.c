struct node;
struct node { struct node *next; };
int old(a, b) char a; { return a + b; }
void f(struct node *n) {
    goto done;
    { struct node { int next; } inner; inner.next = 0; }
    ({ __label__ done; goto done; done: n->next; });
done: ;
}
struct fixed { const struct { int *inner; }; };
int *inner_of(struct fixed *f) { return f->inner; }

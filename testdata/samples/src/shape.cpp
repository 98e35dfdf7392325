// A little of each kind of symbol.
inline int shared() { static int calls; return ++calls; }
static int own() { return 1; }
int count = 1;
__attribute__((weak)) int fallback() { return 2; }
__attribute__((visibility("hidden"))) int unseen() { return 3; }
extern "C" int area(int side) { return side * side + shared() + own(); }
#ifndef LINKED
thread_local int per_thread;
int elsewhere();
int use() { return elsewhere(); }
#endif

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
#ifdef TYPES
namespace geo {
enum class Unit : char { metre, foot };
template <class T> struct Point { T at[2]; unsigned fixed : 1; };
struct Shape : Point<int> { union { long id; const char *name; }; int (*draw)(Unit, ...); virtual int sides(); };
int Shape::sides() { return 3; }
Shape unit_shape;
}
#endif

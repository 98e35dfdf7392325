// The other side of user.cpp.
#include <map>
#include <string>

struct bad_size { int a, b; };
struct bad_member_name { int b; };
struct bad_member_type { float a; };
struct first { int a; };
struct second { int a; };
struct bad_base : second {};
struct bad_pointee { second *p; };
struct bad_vtable { virtual void g() {} virtual void f() {} };
struct bad_polymorphism { virtual void f() {} long a; };
struct bad_bits { int a : 4; };
enum bad_enum { A, B = 4 };
namespace space { struct bad_scoped { float a; }; }
template <class T> struct bad_template { T t; float a; };
inline int bad_inline() { return 4; }

class ok_keyword { public: std::map<std::string, long> items; unsigned a : 3, b : 8; virtual ~ok_keyword() {} };
namespace { struct ok_private { float a; }; }
template <class T> struct ok_holder { T t; };
inline int ok_repeated(int a) {
  return a * a;  // The same tokens.
}

double bad_result(int) { return 0; }
long bad_variable;
namespace space { int bad_scoped_variable; }
extern "C" int bad_unmangled(double) { return 0; }
extern "C" int ok_reference(int *) { return 0; }
std::string ok_result() { return ""; }

int use(bad_size *a, bad_member_name *b, bad_member_type *c, bad_base *d, bad_pointee *e, bad_vtable *f,
        bad_polymorphism *g, bad_bits *h, bad_enum n, space::bad_scoped *i, bad_template<char> *j, ok_keyword *k) {
  struct ok_local { long c; };
  static ok_holder<ok_local> local;
  static ok_holder<ok_private> hidden;
  static bad_vtable vtable;
  static bad_polymorphism polymorphism;
  static ok_keyword keyword;
  *f = vtable, *g = polymorphism, *k = keyword;
  f->f();
  return a->b + b->b + c->a + d->a + e->p->a + h->a + i->a + j->a + bad_inline() + ok_repeated(n) + local.t.c++ +
         hidden.t.a++;
}

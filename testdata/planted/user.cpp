// Each bad_ name disagrees with owner.cpp. Each ok_ name only looks as if it did.
#include <map>
#include <string>

struct bad_size { int a; };
struct bad_member_name { int a; };
struct bad_member_type { int a; };
struct first { int a; };
struct second { int a; };
struct bad_base : first {};
struct bad_pointee { first *p; };
struct bad_vtable { virtual void f() {} virtual void g() {} };
struct bad_polymorphism { void f() {} long a; };
struct bad_bits { int a : 3; };
enum bad_enum { A, B = 3 };
namespace space { struct bad_scoped { int a; }; }
template <class T> struct bad_template { T t; int a; };
inline int bad_inline() { return 3; }

struct ok_keyword { public: std::map<std::string, long> items; unsigned a : 3, b : 8; virtual ~ok_keyword() {} };
namespace { struct ok_private { int a; }; }
template <class T> struct ok_holder { T t; };
inline int ok_repeated(int a) { return a * a; }

int bad_result(int);
extern int bad_variable;
namespace space { extern float bad_scoped_variable; }
extern "C" int bad_unmangled(int);
extern "C" int ok_reference(int &);
std::string ok_result();

int use(bad_size *, bad_member_name *, bad_member_type *, bad_base *, bad_pointee *, bad_vtable *, bad_polymorphism *,
        bad_bits *, bad_enum, space::bad_scoped *, bad_template<char> *, ok_keyword *);

int main(int argc, char **) {
  struct ok_local { char c; };
  static ok_holder<ok_local> local;
  static ok_holder<ok_private> hidden;
  static first one;
  static bad_size a; static bad_member_name b; static bad_member_type c; static bad_base d; static bad_pointee e;
  static bad_vtable f; static bad_polymorphism g; static bad_bits h; static space::bad_scoped i;
  static bad_template<char> j; static ok_keyword k;
  e.p = &one;
  return use(&a, &b, &c, &d, &e, &f, &g, &h, B, &i, &j, &k) + bad_inline() + bad_result(1) + bad_variable +
         space::bad_scoped_variable + bad_unmangled(1) + ok_reference(argc) + ok_result().size() + ok_repeated(argc) +
         local.t.c++ + hidden.t.a++;
}

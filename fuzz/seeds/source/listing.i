#include "a.h" /* why */
# 1 "s/\303a.h" 1
#include_next <b.h>
namespace kit { extern "C" { int (*area)(char c = '}'); bool operator==(T); } }
auto s = R"x(#)x"; int n = 1'000;
# 2 "a.c" 2
#import <b.h>

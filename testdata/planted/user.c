/* Each bad_ name disagrees with owner.c. Each ok_ name only looks as if it did. */
#define _GNU_SOURCE
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include "shared.h"

struct longer { int a; };
struct swapped { int x, y; };
struct retyped { int a; float b; };
struct flags { unsigned a : 3, b : 5; };
struct packed { char c; int i; };
struct inner { short s; };
struct outer { struct inner *inner; };
struct nested { struct { int a, b; } pair; };
struct renamed { int mine; };
struct private { char c; };
struct opaque;
union wider { int i; };
union reordered { int i; float f; };
enum colour { RED = 0xff0000 };
typedef struct { int a; } unnamed;
typedef union { struct opaque *a; char *b; } either __attribute__((transparent_union));
typedef __SIZE_TYPE__ count;

int bad_return(void);
void bad_void(void);
int bad_fewer(int);
int bad_more(int, int);
int bad_parameter(int, float);
int bad_width(int);
int bad_sign(int);
int bad_variadic(const char *, ...);
int bad_by_value(struct longer);
int bad_pointee(int *);
int bad_levels(char *);
int bad_callback(void (*)(int));
int bad_pointer_for_integer(char *);
int bad_old_style(int);
int bad_swapped(struct swapped *);
int bad_outer(struct outer *);
int bad_unnamed(unnamed *);
extern int bad_scalar, bad_signed, bad_bool, bad_length[8], bad_element[4], bad_rows[2][3], bad_array;
extern char *bad_pointer, bad_not_pointer[];
extern float bad_float;
extern struct longer bad_longer;
extern struct retyped bad_retyped;
extern struct flags bad_flags;
extern struct packed bad_packed;
extern struct nested bad_nested;
extern union wider bad_union;
extern int (*bad_hook)(int);
__attribute__((weak)) long long bad_weak(void) { return 0; }

count ok_typedef(count);
int ok_qualified(const char *restrict, const int);
int ok_opaque(struct opaque *);
int ok_unprototyped();
int ok_promoted(int, double);
int ok_enum(enum colour);
int ok_void_pointer(void *);
int ok_bytes(char *);
int ok_decayed(int[3]);
int ok_renamed(struct renamed *);
int ok_private(struct handle *);
int ok_system(struct stat *, struct tm *, FILE *);
int ok_transparent(either);
extern int ok_unsized[];
extern const volatile int ok_const;
extern union reordered ok_union;

struct private private_to_user;
void *all[] = {
  bad_return, bad_void, bad_fewer, bad_more, bad_parameter, bad_width, bad_sign, bad_variadic, bad_by_value,
  bad_pointee, bad_levels, bad_callback, bad_pointer_for_integer, bad_old_style, bad_swapped, bad_outer, bad_unnamed,
  &bad_scalar, &bad_signed, &bad_bool, bad_length, bad_element, bad_rows, &bad_array, &bad_pointer, bad_not_pointer,
  &bad_float, &bad_longer, &bad_retyped, &bad_flags, &bad_packed, &bad_nested, &bad_union, &bad_hook, bad_weak,
  ok_typedef, ok_qualified, ok_opaque, ok_unprototyped, ok_promoted, ok_enum, ok_void_pointer, ok_bytes, ok_decayed,
  ok_renamed, ok_private, ok_system, ok_transparent, ok_unsized, (void *)&ok_const, &ok_union,
};

int main(int argc, char **argv) { return bad_implicit() + ok_implicit() + !all[argc]; }

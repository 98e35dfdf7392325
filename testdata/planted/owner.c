#define _POSIX_C_SOURCE 1
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include "shared.h"

struct longer { int a, b; };
struct swapped { int y, x; };
struct retyped { int a, b; };
struct flags { unsigned a : 4, b : 4; };
struct __attribute__((packed)) packed { char c; int i; };
struct inner { long long s; };
struct outer { struct inner *inner; };
struct nested { struct { int a; float b; } pair; };
struct renamed { int theirs; };
struct private { double d[4]; } private_to_owner;
struct opaque { int a; };
union wider { int i; double d; };
union reordered { float f; int i; };
typedef struct { long long a; } unnamed;

double bad_return(void) { return 0; }
int bad_void(void) { return 0; }
int bad_fewer(int a, int b) { return 0; }
int bad_more(int a) { return 0; }
int bad_parameter(int a, double b) { return 0; }
int bad_width(long long a) { return 0; }
int bad_sign(unsigned a) { return 0; }
int bad_variadic(const char *a) { return 0; }
int bad_by_value(struct longer a) { return 0; }
int bad_pointee(long long *a) { return 0; }
int bad_levels(char **a) { return 0; }
int bad_callback(void (*a)(double)) { return 0; }
int bad_pointer_for_integer(long long a) { return 0; }
int bad_old_style(a) double a; { return 0; }
int bad_swapped(struct swapped *a) { return 0; }
int bad_outer(struct outer *a) { return 0; }
int bad_unnamed(unnamed *a) { return 0; }
char *bad_implicit(void) { return 0; }
int bad_weak(void) { return 1; }
long long bad_scalar, bad_element[4];
unsigned bad_signed;
_Bool bad_bool;
int bad_length[4], bad_rows[3][2], bad_array[2];
char bad_pointer[8], *bad_not_pointer;
double bad_float;
struct longer bad_longer;
struct retyped bad_retyped;
struct flags bad_flags;
struct packed bad_packed;
struct nested bad_nested;
union wider bad_union;
long long (*bad_hook)(int);

__SIZE_TYPE__ ok_typedef(size_t a) { return 0; }
int ok_qualified(char *a, int b) { return 0; }
int ok_opaque(struct opaque *a) { return 0; }
int ok_unprototyped(int a, char *b) { return 0; }
int ok_promoted(a, b) char a; float b; { return 0; }
int ok_enum(unsigned a) { return 0; }
int ok_void_pointer(struct opaque *a) { return 0; }
int ok_bytes(unsigned char *a) { return 0; }
int ok_decayed(int *a) { return 0; }
int ok_renamed(struct renamed *a) { return 0; }
int ok_private(struct handle *a) { return 0; }
int ok_system(struct stat *a, struct tm *b, FILE *c) { return 0; }
int ok_transparent(struct opaque *a) { return 0; }
int ok_implicit(void) { return 0; }
int ok_unsized[3], ok_const;
union reordered ok_union;

#ifndef A_H
#define A_H
# /* c */ include <a.h>
#endif

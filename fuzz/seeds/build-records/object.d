obj/a.o a.d: src/a.c inc/my\ file.h C:\inc\b.h \
  cost$$.h \#c.h # note
inc/a.h:

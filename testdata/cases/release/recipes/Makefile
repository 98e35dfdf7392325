# The small project that the recipes of docs/release.md are run on.
all: libtiff.a libview.a tool.o libtiff-1.a
libtiff.a: read.o tags.o
libview.a: view.o
libtiff-1.a: read.o tags-1.o
%.a:
	ar rcs $@ $^

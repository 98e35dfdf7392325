file(REMOVE_RECURSE
  "CMakeFiles/app.dir/main.c.o"
  "app"
)
foreach(lang C)
endforeach()
CMAKE_GENERATOR:INTERNAL=Unix Makefiles

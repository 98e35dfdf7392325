// It constructs the globals that user.cpp uses.
struct Log { Log(); ~Log(); void put(int) const; int level; long *lines; };
int first();
Log::Log() : level(first()), lines(nullptr) {}
Log logger;
int limit = first() ? __builtin_popcount(first()) : 2;

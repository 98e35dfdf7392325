static int cache_size;
static int cache_evict(void) { return cache_size--; }
int cache_put(void) { return ++cache_size > 8 ? cache_evict() : 0; }

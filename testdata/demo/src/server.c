int cache_put(void), cache_evict(void);

int main(void) { return cache_put() + cache_evict(); }

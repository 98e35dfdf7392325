struct Log { Log(); ~Log(); void put(int) const; int level; long *lines; };
extern Log logger;
extern int limit;
static int start() {
    static Log own;
    for (int i = 0; i < limit; i++) own.put(i);
    if (logger.lines) logger.put(1);
    return logger.level;
}
int started = start();

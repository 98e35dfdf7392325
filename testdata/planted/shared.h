/* Each file gives `struct private` a meaning of its own. */
struct handle { struct private *data; };

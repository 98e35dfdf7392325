int __stdcall calc_add(int a, int b) { return a + b; }

# Do not add -march=native if you want simulated caches: valgrind cannot run AVX-512.
CFLAGS = -O3 -g -Wall -Wextra

join.so: join.c joinlab.h
	$(CC) $(CFLAGS) -shared -fPIC -o $@ join.c

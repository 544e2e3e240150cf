// The defaults of the choices that `gpu-ifs bench` varies. The host may define others first.

#ifndef FLAME_GROUP_SIZE
#define FLAME_GROUP_SIZE FLAME_LANES
#endif
#ifndef MAP_FOR_EACH_WARP
#define MAP_FOR_EACH_WARP 0
#endif

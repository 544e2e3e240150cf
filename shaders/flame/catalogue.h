// The variations that flam3 lacks, by family. They may use the functions of core.h's files.


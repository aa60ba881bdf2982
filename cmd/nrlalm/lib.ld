/* Takes the start of Go's runtime out of what the loader runs, so that lib.c can run it later. */
SECTIONS {
    .go_start : { go_start = .; KEEP(*/go.o(.init_array)) }
} INSERT BEFORE .init_array;

/* A process may hold other Go code, whose runtime has the same symbols. */
VERSION {
    { global: *Ipopt*; SetIntermediateCallback; nrlalm_*; local: *; };
}

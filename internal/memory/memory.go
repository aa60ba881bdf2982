// Package memory tells how much memory this process may use.
package memory

// unknownRAM is assumed where the system does not say.
const unknownRAM = 8 << 30

// Limit returns the bytes that this process may use: the machine's RAM, or less under
// a control group (as in a container or a Slurm job) or a limit on its address space
// (ulimit -v or -d).
func Limit() int64 { return limit() }

package harness

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/klauspost/cpuid/v2"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
)

// commit is set by the Makefile, with the linker's -X flag.
var commit string

// Machine describes the computer and the build that produce a result.
type Machine struct {
	Commit  string `json:"commit"`
	Go      string `json:"go"`
	System  string `json:"system"`
	CPU     string `json:"cpu"`
	Cores   int    `json:"cores"`
	Memory  Bytes  `json:"memory_bytes"`
	Kernels string `json:"kernels"`
}

// DescribeMachine returns the description of this process.
func DescribeMachine() Machine {
	return Machine{
		Commit: cmp.Or(commit, recordedCommit(), "unknown"), Go: runtime.Version(), System: runtime.GOOS + "/" + runtime.GOARCH,
		CPU: Processor(), Cores: runtime.NumCPU(), Memory: MachineMemory(), Kernels: kernels.Name(),
	}
}

// Processor returns the processor's name.
func Processor() string { return cmp.Or(strings.TrimSpace(cpuid.CPU.BrandName), runtime.GOARCH) }

// recordedCommit returns what the go command stamped into the program, if anything.
func recordedCommit() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "(devel)" {
		return ""
	}
	return info.Main.Version // a tag, or a pseudo-version that ends in the commit
}

// BuildID returns the SHA-256 of the running program. Unlike a commit, it also
// changes with uncommitted edits, build tags and the compiler.
var BuildID = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
})

// OneThread returns this process's environment, changed to hold Go and the usual
// numerical libraries to one thread.
func OneThread() []string {
	return append(os.Environ(), "GOMAXPROCS=1",
		"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "VECLIB_MAXIMUM_THREADS=1")
}

// MachineMemory returns the memory that this process may use.
func MachineMemory() Bytes { return Bytes(memory.Limit()) }

// Resident returns the most memory that a running process has held, or 0 if that
// cannot be told, as on macOS. Unlike getrusage, it leaves out what the process
// was forked from.
func Resident(pid int) Bytes {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(line, &kibibytes); err != nil {
		return 0
	}
	return Bytes(kibibytes) << 10
}

package report

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// place is what the commands that the report suggests must fit.
type place struct {
	// out and data are where the user keeps results and data.
	out, data string
	// noMake is set away from the project's Makefile. The programs are then named, in the folder
	// bin, which is empty if they are on the PATH.
	noMake bool
	bin    string
}

func placeOf(out, data string) place {
	makefile, _ := os.ReadFile("Makefile") // mostly there is none, or it is ours
	p := place{out: out, data: data, noMake: !bytes.Contains(makefile, []byte("\ntable-libsvm:"))}
	beside, err := harness.Command{Program: "reproduce"}.Path()
	if onPath, _ := exec.LookPath("reproduce"); err != nil || onPath == beside {
		return p
	}
	p.bin = filepath.Dir(beside) + "/"
	here, _ := os.Getwd() // without it, the path stays absolute
	if relative, err := filepath.Rel(here, p.bin); err == nil && filepath.IsLocal(relative) {
		p.bin = relative + "/"
	}
	return p
}

// public returns the place without the user's own paths, for a page that may be moved or published.
func (p place) public() place {
	if p.out, p.data = harness.DefaultOut, harness.DefaultDataDir; filepath.IsAbs(p.bin) {
		p.bin = ""
	}
	return p
}

// complete fits a chain of make commands to the place.
func (p place) complete(chain string) string {
	var commands []string
	for command := range strings.SplitSeq(chain, " && ") {
		switch words, isMake := strings.CutPrefix(command, "make "); {
		case !isMake:
			commands = append(commands, command)
		case p.noMake:
			commands = append(commands, p.programs(words)...)
		default:
			escape := strings.NewReplacer("$", "$$").Replace
			commands = append(commands, command+
				folder(" OUT=", escape(p.out), harness.DefaultOut)+folder(" DATA_DIR=", escape(p.data), harness.DefaultDataDir))
		}
	}
	return strings.Join(commands, " && ")
}

// programOf has what the Makefile runs for each target. deps is for a build, and has no program.
var programOf = map[string]string{
	"data": "fetchdata", "reproduce": "reproduce", "redraw": "reproduce -redraw",
	"fig-mechanism": "reproduce -only paramregion,errororder", "table-libsvm": "reproduce -only libsvmtiming",
	"fig-stochastic": "reproduce -only stochbudget",
}

var variable = regexp.MustCompile(`([A-Z]+)=("[^"]*"|'[^']*'|\S+)`)

// programs returns what make would run for some targets and variables.
func (p place) programs(words string) (commands []string) {
	flags := ""
	for _, match := range variable.FindAllStringSubmatch(words, -1) {
		if name := match[1]; name != "ARGS" {
			flags += " -" + strings.ToLower(name)
		}
		flags += " " + strings.Trim(match[2], `"'`)
	}
	flags += folder(" -data-dir ", p.data, harness.DefaultDataDir)
	for target := range strings.FieldsSeq(variable.ReplaceAllString(words, "")) {
		program, own, _ := strings.Cut(programOf[target], " ")
		command := strings.TrimSpace(harness.Quote(p.bin+program)+" "+own) + flags
		if program == "reproduce" {
			command += folder(" -out ", p.out, harness.DefaultOut)
		}
		if program != "" {
			commands = append(commands, command)
		}
	}
	return commands
}

// folder returns a folder after its flag or variable, or nothing if it is the default.
func folder(prefix, path, byDefault string) string {
	if path = filepath.Clean(path); path == byDefault {
		return ""
	}
	return prefix + harness.Quote(path)
}

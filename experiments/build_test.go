package experiments

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// shell returns a script to run in the user's folder, with SCRIPTS set to the project's.
func (u user) shell(script string) *exec.Cmd {
	scripts, err := filepath.Abs("../scripts")
	check.OK(u, err)
	command := exec.CommandContext(u.Context(), "sh", "-ec", script)
	command.Dir, command.Env = u.dir, append(append(os.Environ(), "SCRIPTS="+scripts), u.env...)
	return command
}

func (u user) runShell(script string) string {
	u.Helper()
	output, err := u.shell(script).CombinedOutput()
	if err != nil {
		u.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

// userWithPrivateIPOPT has a mock of IPOPT under a prefix of their own. Like the real
// one it needs a second library, and has code in a header.
func userWithPrivateIPOPT(t *testing.T) user {
	if ipopt.Version() == "" {
		t.Skip("needs the compilers that a build with IPOPT has")
	}
	u := newUser(t)
	u.write("opt/include/IpConfig.h", "#define RELEASE 1\n")
	u.write("opt/lib/pkgconfig/ipopt.pc", "prefix="+u.path("opt")+"\nlibdir=${prefix}/lib\nincludedir=${prefix}/include\n"+
		"Name: Ipopt\nDescription: a mock\nVersion: 3\nLibs: -L${libdir} -lipopt\nCflags: -I${includedir}\n")
	u.runShell(`cd opt/lib
		echo 'int factor(void) { return 40; }' | cc -shared -fPIC -o "$PWD/libmockmumps.so" -x c -
		echo 'int factor(void); int solve(void) { return factor(); }' | cc -shared -fPIC -o "$PWD/libipopt.so" -x c - -L. -lmockmumps`)
	return u.with("PKG_CONFIG_PATH="+u.path("opt/lib/pkgconfig"), "IPOPT=", "LD_LIBRARY_PATH=")
}

func TestABuildLoadsAndFollowsAPrivateIPOPT(t *testing.T) {
	t.Parallel()
	u := userWithPrivateIPOPT(t)
	u.write("go.mod", "module example.com/bridge\n")
	u.write("bridge.cpp", "#include <IpConfig.h>\n"+`extern "C" { int solve(); int answer() { return solve() + RELEASE; } }`)
	u.write("main.go", "package main\n// #cgo pkg-config: ipopt\n// int answer(void);\nimport \"C\"\nfunc main() { print(C.answer()) }\n")
	const buildAndRun = `. "$SCRIPTS/ipopt-env"; go build -o program . >build.log 2>&1 || cat build.log; ./program`
	check.Equal(t, "output", u.runShell(buildAndRun), "41")
	u.write("opt/include/IpConfig.h", "#define RELEASE 2\n")
	check.Equal(t, "output after an upgrade", u.runShell(buildAndRun), "42")
}

func (u user) withMockInstallers() user {
	for _, tool := range []string{"sudo", "apt-get", "brew", "micromamba"} {
		u.writeProgram("tools/"+tool, "#!/bin/sh\necho "+tool+" was called\n")
	}
	return u.with("PATH=" + u.path("tools") + ":" + os.Getenv("PATH"))
}

func TestDepsPrefersThePapersIPOPT(t *testing.T) {
	t.Parallel()
	u := userWithPrivateIPOPT(t).withMockInstallers().with("PKG_CONFIG_PATH=", "PKG_CONFIG_LIBDIR=nowhere")
	const install, version = `"$SCRIPTS/install-ipopt"`, `. "$SCRIPTS/ipopt-env"; pkg-config --modversion ipopt || echo none`
	check.Mentions(t, u.runShell(install), "micromamba was called", "the system's takes its place", "apt-get was called")

	u.writeProgram("tools/micromamba", `#!/bin/sh
		echo "$@"; cp -R opt .ipopt; sed 's/Version: 3/&.14.19/' opt/lib/pkgconfig/ipopt.pc >.ipopt/lib/pkgconfig/ipopt.pc`)
	output := u.runShell(install)
	check.Mentions(t, output, "--prefix "+u.path(".ipopt"), "--override-channels --channel conda-forge ipopt=3.14.19")
	check.Equal(t, "the system was changed", strings.Contains(output, "was called"), false)
	check.Equal(t, "output of a second run", u.runShell(install), "")

	check.Equal(t, "version", u.runShell(version), "3.14.19\n")
	check.Equal(t, "the user's own", u.with("PKG_CONFIG_PATH="+u.path("opt/lib/pkgconfig")).runShell(version), "3\n")
	check.Mentions(t, u.with("IPOPT=system").runShell(install+"; "+version), "apt-get was called", "none")
}

func TestDepsLeavesAnInstalledIPOPTAlone(t *testing.T) {
	t.Parallel()
	u := userWithPrivateIPOPT(t)
	u = u.withMockInstallers()
	check.Equal(t, "output", u.runShell(`"$SCRIPTS/install-ipopt"`), "")

	u.write("opt/lib/libipopt.so", "damaged")
	check.Mentions(t, u.runShell(`! "$SCRIPTS/install-ipopt"`), "does not link", "IPOPT=no")
	check.Mentions(t, u.runShell(`PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=nowhere "$SCRIPTS/install-ipopt"`), "apt-get was called")
}

func TestKeepReference(t *testing.T) {
	u := newUser(t)
	for _, file := range []string{
		"report.html", "cute/runs.csv", "cute/profiles.svg", "cute/tasks/v1/a.gob", "slurm/jobs-v1.json", "theory/monitor.png",
		"theory/monitor.pdf", "theory/unlinked.pdf", "report/ablation.png",
	} {
		u.write("run/"+file, "")
	}
	u.write("run/report.html", `<a href="theory/monitor.pdf">PDF</a>`)
	check.Equal(t, "files kept", u.runShell(`"$SCRIPTS/keep-reference" run kept; cd kept; find . -type f | LC_ALL=C sort`),
		"./cute/profiles.svg\n./cute/runs.csv\n./report.html\n./report/ablation.png\n./theory/monitor.pdf\n")
}

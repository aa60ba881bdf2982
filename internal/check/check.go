// Package check holds the assertions that the project's tests share.
package check

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Property runs a property test from a fixed seed, unless -rapid.seed gives one.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		OK(t, seed.Value.Set("1"))
	}
	rapid.Check(t, property)
}

// OK stops the test if err is not nil.
func OK(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fails requires an error that mentions each of the given phrases.
func Fails(t rapid.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one that mentions %q", phrases)
		return
	}
	Mentions(t, err.Error(), phrases...)
}

// Mentions requires text to contain each of the given phrases.
func Mentions(t rapid.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%.2000s", phrase, text)
		}
	}
}

// Equal requires got == want.
func Equal[T comparable](t rapid.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// Near requires |got − want| ≤ tolerance. NaN is near nothing.
func Near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.17g, want %.17g ± %.2g", what, got, want, tolerance)
	}
}

// AllNear is Near for each element of two slices of one length.
func AllNear(t rapid.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has length %d, want %d", what, len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] && !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s[%d] = %.17g, want %.17g ± %.2g", what, i, got[i], want[i], tolerance)
			return
		}
	}
}

// Between requires low ≤ got ≤ high.
func Between[T int | float64](t rapid.TB, what string, got, low, high T) {
	t.Helper()
	if inside := low <= got && got <= high; !inside {
		t.Errorf("%s = %v, want it in [%v, %v]", what, got, low, high)
	}
}

// JSON returns the content of a JSON file.
func JSON[T any](t rapid.TB, path string) (value T) {
	t.Helper()
	OK(t, json.Unmarshal([]byte(File(t, path)), &value))
	return value
}

// File returns the content of a file.
func File(t rapid.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	OK(t, err)
	return string(content)
}

// WriteFile makes a file in a new temporary folder and returns its path.
func WriteFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	OK(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Residual compares a residual or error with a known answer, to 1e-6 relative or
// 1e-14 absolute, whichever is looser.
func Residual(t rapid.TB, what string, got, want float64) {
	t.Helper()
	Near(t, what, got, want, max(1e-6*want, 1e-14))
}

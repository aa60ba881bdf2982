package model

import (
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
)

// mistake is an error in the use of this package. Its text is made only when it is read,
// as a loop may repeat a mistake a million times.
type mistake struct {
	format  string
	args    []any
	callers [8]uintptr
}

func newMistake(format string, args ...any) error {
	e := &mistake{format: format, args: args}
	runtime.Callers(2, e.callers[:])
	return e
}

// Error ends with the line from which the package was called.
func (e *mistake) Error() string {
	text, own := fmt.Sprintf(e.format, e.args...), reflect.TypeFor[Model]().PkgPath()+"."
	for frames, more := runtime.CallersFrames(e.callers[:]), true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); frame.File != "" && !strings.HasPrefix(frame.Function, own) {
			return fmt.Sprintf("%s (%s:%d)", text, filepath.Base(frame.File), frame.Line)
		}
	}
	return text
}

// spoiled returns an expression that stands for a mistake. It belongs to a model of its
// own, so that it harms no other until it is used there.
func spoiled(format string, args ...any) Expr {
	return Expr{m: &Model{err: newMistake(format, args...)}}
}

// brief prints as the beginning of an expression.
type brief Expr

func (b brief) String() string {
	const most = 60
	text := []rune(Expr(b).formula())
	if len(text) > most {
		return string(text[:most]) + "…"
	}
	return string(text)
}

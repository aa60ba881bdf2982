package methods

import (
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestEachListIsAViewOfTheEntries(t *testing.T) {
	check.Equal(t, "deterministic", fmt.Sprint(Names(Deterministic())), "[nr-lalm nr-lalm-soc l-al ipopt auto nr-lalm-fixed nr-lalm-soc-fixed]")
	check.Equal(t, "stochastic", fmt.Sprint(Names(Stochastic())), "[nr-lalm nr-lalm-soc mlalm s-sqp]")
	check.Equal(t, "general", fmt.Sprint(Names(General())),
		"[auto auto-limited-memory ipopt ipopt-limited-memory nr-lalm nr-lalm-soc l-al nr-lalm-fixed nr-lalm-soc-fixed]")
}

func TestGuestsAlwaysRace(t *testing.T) {
	chosen := func(names ...string) string {
		list, err := Choose(Deterministic(), []Exact{Outside("mine", "true")}, names)
		check.OK(t, err)
		return fmt.Sprint(Names(list))
	}
	check.Equal(t, "by default", chosen(), "[nr-lalm nr-lalm-soc l-al ipopt auto mine]")
	check.Equal(t, "on request", chosen("nr-lalm-fixed", "auto"), "[auto nr-lalm-fixed mine]")
}

package main

import (
	"context"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

func TestObjnoChooses(t *testing.T) {
	c := newClient(t)
	first := c.solve("two")
	check.Near(t, "the minimum of the first", first.X[0], 0.5, 1e-6)
	check.Mentions(t, first.Message, "_sobj[1] (objno=1 of 2)", "objective 0.75")

	c.write("two.row", "cap\ncost\nprofit\n")
	log, _ := c.call(exitOK, "two", "-AMPL", "objno=2")
	check.Near(t, "the maximum of the second", c.solution("two").X[0], 3.5, 1e-6)
	check.Mentions(t, log, "maximise", "profit (objno=2 of 2)")
	check.Mentions(t, check.File(t, c.path("two.sol")), "profit (objno=2 of 2)", "\nobjno 1 0\n")

	check.Mentions(t, c.solve("two", "objno=0").Message, "solved; no objective is used", "objective 0 ")
	check.Equal(t, "a lone objective is named", strings.Contains(c.solve("circle", "objno=1").Message, "objno"), false)
	_, complaint := c.call(exitFailed, "two", "-AMPL", "objno=3")
	check.Mentions(t, complaint, "no objective number 3", "has 2")
}

func TestTheChosenObjectiveKeepsItsScale(t *testing.T) {
	c := newClient(t)
	path := c.write("scaled.nl", check.File(t, c.path("two.nl"))+"S6 2 scaling_factor\n0 2\n1 8\n")
	model, err := ampl.OpenObjective(context.Background(), path, 1)
	check.OK(t, err)
	check.Equal(t, "the factor", model.Scaling.F, 8)
}

func TestAsIPOPTTwoObjectivesAreRefused(t *testing.T) {
	c := newClient(t).through("ipopt")
	_, complaint := c.call(exitFailed, "two", "-AMPL")
	check.Mentions(t, complaint, "2 objectives", "objno")
	check.Equal(t, "files written", c.solutionFiles(), "")
	check.Near(t, "x, once one is chosen", c.solve("two", "objno=2").X[0], 3.5, 1e-6)
}

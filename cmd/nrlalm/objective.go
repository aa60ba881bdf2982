package main

import (
	"context"
	"fmt"

	"github.com/nrlalm/nrlalm/problems/ampl"
)

// objectiveIndex returns the objective that objno asks for, counted from 0.
func (o *options) objectiveIndex() int {
	if o.objective == unset {
		return 0
	}
	return o.objective - 1 // which makes 0 ampl.NoObjective
}

// open reads the model, with the objective that objno asks for.
func (s *session) open(path string) (*ampl.Model, error) {
	// No limit ends the reading here: a small model is read even after one, so that its answer has values.
	model, err := ampl.OpenObjective(context.Background(), path, s.options.objectiveIndex())
	if err == nil && model.NumObjectives() > 1 && s.options.objective == unset && s.call.asIPOPT() {
		return nil, fmt.Errorf("%s has %d objectives, and IPOPT takes only one: remove the others, or choose with objno", path, model.NumObjectives())
	}
	return model, err
}

// objectiveNote says which objective was used, if there was a choice. The model is nil if it has not been read.
func (o *options) objectiveNote(model *ampl.Model) string {
	switch index := o.objectiveIndex(); {
	case model == nil:
	case index == ampl.NoObjective:
		return "; no objective is used, as objno is 0"
	case model.NumObjectives() > 1:
		return fmt.Sprintf("; the objective used is %s (objno=%d of %d)", model.ObjectiveName(index), index+1, model.NumObjectives())
	}
	return ""
}

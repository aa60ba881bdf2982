package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/progress"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// largeFrom is the number of variables from which a model counts as large.
const largeFrom = 1000

// modelID is the columns with which every row about an .nl model begins.
type modelID struct {
	Folder      string `csv:"folder" doc:"The folder of the model's file."`
	Name        string `csv:"problem" doc:"The file's name, without .nl."`
	Variables   int    `csv:"variables" doc:"The model's number of variables."`
	Constraints int    `csv:"constraints" doc:"The model's number of constraints."`
}

// model is an .nl file that has been read.
type model struct {
	modelID
	*ampl.Model
	path string
}

func modelName(path string) string { return strings.TrimSuffix(filepath.Base(path), ".nl") }

func openModel(path string) (model, error) {
	read, err := ampl.Open(path)
	if err != nil {
		return model{}, err
	}
	return model{modelID{filepath.Base(filepath.Dir(path)), modelName(path), len(read.Start), read.Problem().NumConstr}, read, path}, nil
}

// modelsIn lists the .nl files of a folder.
func modelsIn(folder string) (paths []string, _ error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ".nl" && name[0] != '.' {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, err
}

// chosen keeps the models that -models names, if it is given.
func (b *bench) chosen(paths []string) []string {
	return slices.DeleteFunc(paths, func(path string) bool { return b.models != nil && !slices.Contains(b.models, modelName(path)) })
}

// modelPaths lists the CUTE models and those of -problems, or the ones that -models names.
func (b *bench) modelPaths() (paths []string, _ error) {
	cute := filepath.Join(b.dataDir, datasets.CUTEFolder)
	for i, folder := range append([]string{cute}, b.folders...) {
		found, err := modelsIn(folder)
		if err != nil && i > 0 {
			return nil, fmt.Errorf("-problems: %w", err)
		}
		paths = append(paths, found...)
	}
	if paths == nil {
		return nil, missingError{fmt.Errorf("%s has no .nl files: run `make data DATASETS=cute`, or give -problems a folder", cute)}
	}
	for _, name := range b.models {
		if !slices.ContainsFunc(paths, func(path string) bool { return modelName(path) == name }) {
			return nil, fmt.Errorf("-models: there is no %s.nl", name)
		}
	}
	return b.chosen(paths), nil
}

// eachModel returns a row for each model. One that we cannot read is named and left out.
func eachModel[Row any](title string, paths []string, measure func(model) (Row, error)) (rows []Row, _ error) {
	meter := progress.New(title, int64(len(paths)), false)
	defer meter.Close()
	for _, path := range paths {
		meter.Step(modelName(path))
		m, err := openModel(path)
		if err != nil {
			fmt.Fprintln(os.Stderr, "left out:", err)
			continue
		}
		row, err := measure(m)
		if err != nil {
			return rows, fmt.Errorf("%s: %w", path, err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

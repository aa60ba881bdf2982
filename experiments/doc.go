// Package experiments holds no code of its own. Each folder below it is a program,
// and the tests here run those programs as a user would.
package experiments

// Package parsers tests the files of deploy with the parsers of the tools that
// read them. It is a module of its own, so that those stay out of muster's
// dependencies. Run it with 'make test-deploy'.
package parsers

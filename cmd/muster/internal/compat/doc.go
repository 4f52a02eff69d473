// Package compat holds this version of muster against the last release, under the build tag compat.
//
// `make compat` builds the release from the repository's history, and names the two
// programs in MUSTER_TEST_RELEASED and MUSTER_TEST_CURRENT.
package compat

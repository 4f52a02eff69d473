// Package system tests the muster binary from outside, as processes on real servers.
//
// Under the build tag real, programs in other languages produce to a live market
// and read from it (`make test-real`). Under the tag faults, a market under load
// loses its processes, servers and connections (`make faults`).
package system

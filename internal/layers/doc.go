// Package layers has only tests, of which way the module's imports point.
package layers

package reconciler

import (
	"slices"

	"github.com/muster-dispatch/muster/schemas"
)

// maxAbridgedBytes holds the largest crew, or about the first thousand stops of a plan, with ids of the usual length.
const maxAbridgedBytes = 64 << 10

const abridgedDetail = "abridged: the whole decision is too large for the topic, and is in the muster-piece-bytes headers"

// abridge gives what a consumer sees of a decision that has to be published in pieces, unless
// it joins them: the same decision, with as much left out as brings it within maxAbridgedBytes.
// A decision that is no larger than that stands for itself.
func abridge(whole *schemas.Decision, encoded []byte, encode func(*schemas.Decision) []byte) []byte {
	if len(encoded) <= maxAbridgedBytes {
		return encoded
	}
	d := *whole
	d.Detail, d.Crew = abridgedDetail, slices.Clone(d.Crew)
	for i := range d.Crew {
		d.Crew[i].Meta = nil
	}
	for {
		if encoded = encode(&d); len(encoded) <= maxAbridgedBytes {
			return encoded
		}
		if len(d.Crew)+len(d.Stops)+len(d.Workers) == 0 {
			d.Meta = nil
			return encode(&d)
		}
		d.Crew, d.Stops, d.Workers = d.Crew[:len(d.Crew)/2], d.Stops[:len(d.Stops)/2], d.Workers[:len(d.Workers)/2]
	}
}

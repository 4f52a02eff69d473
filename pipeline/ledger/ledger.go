// Package ledger is the record of a market's rounds.
//
// A round is two entries. Its open fixes the time, the settings and the events,
// and holds the hash of the close before it. Its close holds the decisions and the
// hash of its open. So the hash of a close stands for the market's whole history.
//
// Anyone may append, and may do so twice. The first complete open of a round wins,
// and so does the first complete close; every reader passes over the rest. A
// writer learns whether it won by reading. That is all that keeps a reconciler
// that was frozen and replaced from doing harm.
package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/state"
)

// Hash is a SHA-256 digest.
type Hash [sha256.Size]byte

// HashOf hashes an encoded entry.
func HashOf(encoded []byte) Hash { return sha256.Sum256(encoded) }

// String gives the hash in hexadecimal.
func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// ParseHash reads what String gave.
func ParseHash(text string) (Hash, error) {
	b, err := hex.DecodeString(text)
	if err != nil || len(b) != sha256.Size {
		return Hash{}, fmt.Errorf("%.80q is not a hash of 64 hexadecimal digits", text)
	}
	return Hash(b), nil
}

// Cut is a prefix of arrivals: for each partition, the first offset that is not in it.
type Cut []int64

// At gives a partition's offset; 0 for one that was added after the cut was made.
func (c Cut) At(partition int) int64 {
	if partition < len(c) {
		return c[partition]
	}
	return 0
}

// Gap is a run of offsets that held no usable event, from From up to but not including To.
type Gap struct{ From, To state.Source }

// Open begins a round.
type Open struct {
	Round    int64
	Prev     Hash // of the close before; for the first round, of the market's layout
	Time     model.Time
	Settings model.Settings

	// The round's events are those between the last cut and this one, less the gaps.
	// Logging the gaps keeps that so for a later version that can read more.
	Cut    Cut
	Gaps   []Gap
	Events Hash

	Checkpoint    Hash  // of the checkpoint made after the round before, or zero
	ProposalsFrom int64 // no proposal for this round is at an earlier offset
	state.Opening
}

// Close ends a round.
type Close struct {
	Round int64
	Open  Hash
	round.Result
}

// Position is a place in the ledger just after a close, or its beginning.
type Position struct {
	Round  int64
	Head   Hash
	Offset int64
	Cut    Cut
}

// Write encodes the position.
func (p Position) Write(w *wire.Writer) {
	w.Long(p.Round)
	writeHash(w, p.Head)
	w.Long(p.Offset)
	wire.WriteList(w, p.Cut, (*wire.Writer).Long)
}

// ReadPosition reads what Position.Write wrote.
func ReadPosition(r *wire.Reader) Position {
	return Position{r.Long(), readHash(r), r.Long(), wire.ReadList(r, (*wire.Reader).Long)}
}

// EventHasher computes Open.Events. The zero EventHasher is ready to use.
type EventHasher struct {
	sha hash.Hash
	buf []byte
}

// Add takes the round's next event, in order of source, in its Avro encoding.
func (h *EventHasher) Add(source state.Source, avro []byte) {
	h.buf = binary.AppendVarint(h.buf, int64(source))
	h.buf = append(binary.AppendVarint(h.buf, int64(len(avro))), avro...)
	if len(h.buf) > 16<<10 {
		h.flush()
	}
}

func (h *EventHasher) flush() {
	if h.sha == nil {
		h.sha = sha256.New()
	}
	h.sha.Write(h.buf)
	h.buf = h.buf[:0]
}

// Sum gives the hash of the events added.
func (h *EventHasher) Sum() Hash {
	h.flush()
	return Hash(h.sha.Sum(nil))
}

package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/state"
)

// A checkpoint is the whole market's records, in numbered parts on one partition, and
// then an entry on another that says where they are. One without its entry does not exist.
const (
	checkpointFormatVersion = 1
	checkpointPartBytes     = 256 << 10
)

// Checkpoint is a copy of the whole market after a round. The zero round's is the empty market.
type Checkpoint struct {
	ledger.Position
	Time    model.Time // the round's
	Written time.Time
	Hash    ledger.Hash // of its records

	writer        uint64
	offset, parts int64
}

// StateHasher computes Checkpoint.Hash. The zero StateHasher is ready to use.
type StateHasher struct {
	chain ledger.Hash
	link  wire.Writer
}

// Add takes the next record.
func (h *StateHasher) Add(key string, value []byte) {
	w := &h.link
	w.Buf = append(w.Buf[:0], h.chain[:]...)
	w.String(key)
	w.Bytes(value)
	h.chain = sha256.Sum256(w.Buf)
}

// Sum gives the hash of the records added.
func (h *StateHasher) Sum() ledger.Hash { return h.chain }

// WriteCheckpoint saves the whole market, which is at a position.
func (m *Market) WriteCheckpoint(ctx context.Context, whole *state.Market, at ledger.Position) (Checkpoint, error) {
	c := Checkpoint{Position: at, Time: whole.Now(), Written: m.Clock.Now()}
	c.writer = uint64(c.Written.UnixNano()) //nolint:gosec // any bits will do
	var err error
	if _, c.offset, err = m.Log.Bounds(ctx, m.Topics.Checkpoints, checkpointParts); err != nil {
		return c, err
	}
	var hasher StateHasher
	w := c.startPart(nil)
	flush := func() error {
		err := m.Log.Append(ctx, m.Topics.Checkpoints, []stream.Record{{Partition: checkpointParts, Value: w.Buf}})
		c.parts++
		w = c.startPart(w.Buf)
		return err
	}
	for key, value := range whole.Records() {
		if len(w.Buf) > checkpointPartBytes {
			if err := flush(); err != nil {
				return c, err
			}
		}
		hasher.Add(key, value)
		w.String(key)
		w.Bytes(value)
	}
	if err := flush(); err != nil {
		return c, err
	}
	c.Hash = hasher.Sum()
	return c, m.Log.Append(ctx, m.Topics.Checkpoints, []stream.Record{{Partition: checkpointIndex, Value: c.entry()}})
}

func (c *Checkpoint) startPart(room []byte) *wire.Writer {
	w := &wire.Writer{Buf: room[:0]}
	w.Int(checkpointFormatVersion)
	w.Long(c.Round)
	w.Fixed64(c.writer)
	w.Long(c.parts)
	return w
}

func (c *Checkpoint) entry() []byte {
	w := c.startPart(nil)
	w.Long(c.offset)
	c.Write(w)
	codec.WriteTime(w, c.Time)
	w.Bytes(c.Hash[:])
	return w.Buf
}

func readPartHead(r *wire.Reader) (round int64, writer uint64, part int64) {
	r.Version("the checkpoint", checkpointFormatVersion)
	return r.Long(), r.Fixed64(), r.Long()
}

func readEntry(value []byte) (c Checkpoint, err error) {
	r := &wire.Reader{Buf: value}
	_, c.writer, c.parts = readPartHead(r)
	c.offset, c.Position, c.Time = r.Long(), ledger.ReadPosition(r), codec.ReadTime(r)
	c.Written = time.Unix(0, int64(c.writer)) //nolint:gosec // as it was written
	copy(c.Hash[:], r.Bytes())
	return c, r.Close()
}

// Checkpoints lists, by round, the checkpoints from which the market can be followed: those
// that retention has left whole, with all that came after them. The first may be the empty market.
// If there is none, the error wraps stream.ErrTrimmed.
func (m *Market) Checkpoints(ctx context.Context) ([]Checkpoint, error) {
	return m.lastCheckpoints(ctx, 1<<40)
}

// LatestCheckpoint is the last of Checkpoints, found without listing them all.
func (m *Market) LatestCheckpoint(ctx context.Context) (Checkpoint, error) {
	// The last entry may be a late one from a reconciler that was replaced.
	list, err := m.lastCheckpoints(ctx, 16)
	if err != nil {
		return Checkpoint{}, err
	}
	return list[len(list)-1], nil
}

func (m *Market) lastCheckpoints(ctx context.Context, most int64) ([]Checkpoint, error) {
	topic := m.Topics.Checkpoints
	start, end, err := Extent(ctx, m.Log, topic)
	if err != nil {
		return nil, err
	}
	list := []Checkpoint{{Position: m.genesis, Time: model.Always}}
	for offset := max(start[checkpointIndex], end[checkpointIndex]-most); offset < end[checkpointIndex]; {
		var records []stream.Record
		if records, offset, err = m.Log.Fetch(ctx, topic, checkpointIndex, offset, time.Second); err != nil {
			return nil, err
		}
		for _, record := range records {
			c, err := readEntry(record.Value)
			if err != nil {
				return nil, fmt.Errorf("%s, offset %d: %w", topic, record.Offset, err)
			}
			if c.offset >= start[checkpointParts] {
				list = append(list, c)
			}
		}
	}
	slices.SortStableFunc(list, func(a, b Checkpoint) int { return cmp.Compare(a.Round, b.Round) })
	return m.followable(ctx, list)
}

func (m *Market) followable(ctx context.Context, list []Checkpoint) ([]Checkpoint, error) {
	arrivals, _, err := Extent(ctx, m.Log, m.Topics.Arrivals)
	if err != nil {
		return nil, err
	}
	rounds, _, err := m.Log.Bounds(ctx, m.Topics.Rounds, 0)
	if err != nil {
		return nil, err
	}
	latest := list[len(list)-1].Round
	list = slices.DeleteFunc(list, func(c Checkpoint) bool {
		for p, start := range arrivals {
			if c.Cut.At(p) < start {
				return true
			}
		}
		return c.Offset < rounds
	})
	if len(list) == 0 {
		return nil, fmt.Errorf("market %q cannot be rebuilt: it needs %s and %s from round %d on, and %w",
			m.Name, m.Topics.Arrivals, m.Topics.Rounds, latest+1, stream.ErrTrimmed)
	}
	return list, nil
}

// Load rebuilds the whole market, or one shard, from a checkpoint.
func (m *Market) Load(ctx context.Context, c Checkpoint, shard int) (*state.Market, error) {
	if c.Round == 0 {
		return state.New(m.Layout.Grid, shard), nil
	}
	loader := state.NewLoader(m.Layout.Grid, shard)
	if err := m.ReadCheckpoint(ctx, c, loader.Add); err != nil {
		return nil, err
	}
	return loader.Market()
}

// ReadCheckpoint passes each of a checkpoint's records to visit, and then checks their hash.
func (m *Market) ReadCheckpoint(ctx context.Context, c Checkpoint, visit func(key string, value []byte) error) error {
	var hasher StateHasher
	for offset, want := c.offset, int64(0); want < c.parts; {
		records, next, err := stream.FetchOrEnd(ctx, m.Log, m.Topics.Checkpoints, checkpointParts, offset, 0)
		if err == nil && next == offset {
			err = errors.New("a part is missing")
		}
		for i := 0; err == nil && i < len(records); i++ {
			r := &wire.Reader{Buf: records[i].Value}
			if round, writer, part := readPartHead(r); round == c.Round && writer == c.writer && part == want {
				want++
				for len(r.Buf) > 0 && err == nil {
					key, value := r.Text(), r.Bytes()
					hasher.Add(key, value)
					err = cmp.Or(r.Err, visit(key, value))
				}
			}
		}
		if err != nil {
			return fmt.Errorf("the checkpoint of round %d: %w", c.Round, err)
		}
		offset = next
	}
	if hasher.Sum() != c.Hash {
		return fmt.Errorf("the checkpoint of round %d does not match its hash", c.Round)
	}
	return nil
}

package testmarket

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// Trimmed is a Log from which retention has taken a topic's records before Start.
type Trimmed struct {
	stream.Log
	Topic string
	Start int64
}

// Bounds implements stream.Log.
func (l Trimmed) Bounds(ctx context.Context, topic string, partition int) (start, end int64, err error) {
	if start, end, err = l.Log.Bounds(ctx, topic, partition); topic == l.Topic {
		start = l.Start
	}
	return start, end, err
}

// Fetch implements stream.Log.
func (l Trimmed) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) ([]stream.Record, int64, error) {
	if topic == l.Topic && offset < l.Start {
		return nil, offset, stream.ErrTrimmed
	}
	return l.Log.Fetch(ctx, topic, partition, offset, wait)
}

// Aged is a Log whose records were written a minute apart, the first at Epoch.
type Aged struct {
	stream.Log
	Epoch time.Time
}

// Fetch implements stream.Log.
func (l Aged) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) ([]stream.Record, int64, error) {
	records, next, err := l.Log.Fetch(ctx, topic, partition, offset, wait)
	for i := range records {
		records[i].UnixMilli = l.Epoch.Add(time.Duration(records[i].Offset) * time.Minute).UnixMilli()
	}
	return records, next, err
}

// Hesitant is a Log that gives nothing the first time that it is asked for an offset, and every other time
// after that, as a broker may under a quota or after an election.
type Hesitant struct {
	stream.Log
	refused sync.Map // the places whose last fetch gave nothing
}

// Fetch implements stream.Log.
func (l *Hesitant) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) ([]stream.Record, int64, error) {
	place := fmt.Sprint(topic, "/", partition, "/", offset)
	if _, again := l.refused.LoadAndDelete(place); again {
		return l.Log.Fetch(ctx, topic, partition, offset, wait)
	}
	l.refused.Store(place, true)
	return nil, offset, nil
}

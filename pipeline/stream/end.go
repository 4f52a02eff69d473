package stream

import (
	"context"
	"fmt"
	"time"
)

const (
	missingWait = time.Second
	// maxEmptyFetches bounds the wait for records that a broker says it has, and does not give.
	maxEmptyFetches = 300
)

// FetchOrEnd is log.Fetch for whoever draws a conclusion from an empty answer: next equals offset only if the partition
// really ended there during the call. It waits up to wait for new records, and longer for those that are already there.
//
// An empty fetch alone does not show the end. A broker gives nothing to a client that is over its quota, and a new leader
// gives nothing above its high watermark until its followers have reported. Such a leader refuses to name the end offset.
func FetchOrEnd(ctx context.Context, log Log, topic string, partition int, offset int64, wait time.Duration) (records []Record, next int64, err error) {
	for range maxEmptyFetches {
		if records, next, err = log.Fetch(ctx, topic, partition, offset, wait); err != nil || next > offset {
			return records, next, err
		}
		_, end, err := log.Bounds(ctx, topic, partition)
		if err != nil || end <= offset {
			return nil, offset, err
		}
		wait = missingWait
	}
	return nil, offset, fmt.Errorf("%s/%d goes on after offset %d, but %d fetches in a row gave nothing", topic, partition, offset, maxEmptyFetches)
}

package publisher_test

import (
	"context"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/producers/publisher"
	"github.com/muster-dispatch/muster/schemas"
)

func Example() {
	brokers, stop := testmarket.ForExample("berlin") // yours, such as []string{"127.0.0.1:9092"}
	defer stop()

	ctx := context.Background()
	events, err := publisher.Dial(ctx, brokers, "berlin")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer events.Close()

	now := schemas.TimeOf(time.Now())
	worker := schemas.Event{Type: schemas.WorkerEvent, ID: "w1", Time: now, Worker: &schemas.Worker{
		Place:  schemas.LatLon(52.52, 13.40),
		Skills: []string{"plumbing"},
	}}
	task := schemas.Event{Type: schemas.TaskEvent, ID: "t1", Time: now, Task: &schemas.Task{
		Place:  schemas.LatLon(52.50, 13.42),
		Skills: []string{"plumbing"},
		Budget: schemas.Some(schemas.MoneyOf(120)),
	}}
	fmt.Println(events.Publish(ctx, worker, task))

	task.Task.Budget = schemas.Some(schemas.MoneyOf(-5))
	fmt.Println(events.Publish(ctx, task))

	// Output:
	// <nil>
	// event 1 of 1 (id "t1"): budget: -5 is negative
}

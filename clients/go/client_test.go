package ziq_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"ziq"
)

var ctx = context.Background()

type User struct {
	ID      string
	Label   string `ziq:"name"`
	Age     *int64
	Score   float64
	Admin   bool
	Born    time.Time
	Wakes   time.Duration
	Seen    time.Time
	Items   []int64
	Best    *User
	Friends []User
}

func emptyDatabase(t *testing.T) *ziq.Client {
	db := &ziq.Client{URL: os.Getenv("ZIQ_TEST_URL"), Token: os.Getenv("ZIQ_TEST_TOKEN")}
	if db.URL == "" {
		t.Fatal("run this through tests/clients/, which starts the server")
	}
	query[string](t, db, "DELETE User {} DELETE Item {}", nil)
	return db
}

func query[T any](t *testing.T, db *ziq.Client, script string, params ziq.Params) []T {
	t.Helper()
	rows, err := ziq.Query[T](ctx, db, script, params)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func TestEveryTypeComesBackAsItWent(t *testing.T) {
	db := emptyDatabase(t)
	age := int64(math.MinInt64)
	want := User{
		Label: "'é\"\\ 😀", Age: &age, Score: math.Inf(-1), Admin: true,
		Born:  time.Date(1999, 2, 3, 0, 0, 0, 0, time.UTC),
		Wakes: 6*time.Hour + 120*time.Microsecond,
		Seen:  time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC),
		Items: []int64{math.MaxInt64, 0},
	}
	script := `ADD User (name = $name, age = $age, score = $score, admin = $admin, born = $born,
		wakes = $wakes, seen = $seen, items = $items)`
	want.ID = query[string](t, db, script, ziq.Params{
		"name": want.Label, "age": want.Age, "score": want.Score, "admin": want.Admin,
		"born": want.Born, "wakes": want.Wakes, "items": want.Items,
		"seen": want.Seen.Add(999).In(time.FixedZone("", -3600)),
	})[0]
	equal(t, query[User](t, db, "GRAB User {id = $id}", ziq.Params{"id": want.ID}), []User{want})
	equal(t, query[any](t, db, "GRAB User [age, born, items, best]", nil), []any{map[string]any{
		"age": age, "born": want.Born, "items": []any{int64(math.MaxInt64), int64(0)}, "best": nil,
	}})
}

func TestLinksSummariesAndSeveralResults(t *testing.T) {
	db := emptyDatabase(t)
	results, err := db.Run(ctx, `ADD User (name = 'Ann', age = $most)
		ADD User (age = $most, best = {}, friends = {})
		GRAB User [best [name], friends [name]] {name = null}`, ziq.Params{"most": math.MaxInt64})
	equal(t, err, nil)
	var users []User
	equal(t, results[2].Scan(&users), nil)
	equal(t, users, []User{{Best: &User{Label: "Ann"}, Friends: []User{{Label: "Ann"}}}})
	type summary struct {
		Count  uint8
		SumAge *big.Int
	}
	got := query[summary](t, db, "GRAB User [COUNT, SUM(age)]", nil)[0]
	equal(t, []any{got.Count, got.SumAge.String()}, []any{uint8(2), "18446744073709551614"})
}

func TestErrors(t *testing.T) {
	db := emptyDatabase(t)
	var failure *ziq.Error
	if _, err := db.Run(ctx, "GRAB User\n  {nme = 'x'}", nil); !errors.As(err, &failure) {
		t.Fatal(err)
	}
	equal(t, []int{failure.Status, failure.Line, failure.Column}, []int{400, 2, 4})

	_, err := (&ziq.Client{URL: db.URL, Token: "wrong"}).Run(ctx, "GRAB User", nil)
	equal(t, errors.As(err, &failure) && failure.Status == 401, true)

	query[string](t, db, "ADD User (age = 300)", nil)
	_, err = ziq.Query[struct{ Age int8 }](ctx, db, "GRAB User", nil)
	equal(t, err.Error(), `ziq: age: cannot store the int "300" in int8`)

	_, err = db.Run(ctx, "ADD User (name = $name)", ziq.Params{"name": "\xff"})
	equal(t, strings.Contains(err.Error(), "not UTF-8"), true)

	ended, cancel := context.WithCancel(ctx)
	cancel()
	_, err = db.Run(ended, "GRAB User", nil)
	equal(t, errors.Is(err, context.Canceled), true)
}

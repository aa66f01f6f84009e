package ziq_test

import (
	"encoding/json"
	"errors"
	"math/big"
	"strings"
	"testing"
	"time"

	"ziq"
)

type Part struct {
	Cost ziq.Decimal
	Mark []byte
}

type Settings struct {
	DarkMode bool
	HTTPPort int
	Since    time.Time
	Ratios   []float64
}

type Item struct {
	ID    string
	Code  string `ziq:"sku,omitempty"`
	Price ziq.Decimal
	Photo []byte
	Size  *struct{ W int64 }
	Parts []Part
	Extra Settings
	Note  string `ziq:"-"`
}

func TestDecimalsBytesAndNestedValues(t *testing.T) {
	db := emptyDatabase(t)
	want := Item{
		Code: "a", Price: "92233720368547758.07", Photo: []byte{0, 255},
		Size:  &struct{ W int64 }{1 << 62},
		Parts: []Part{{"0.10", []byte("x")}},
		Extra: Settings{true, 80, time.Date(2024, 1, 2, 3, 0, 0, 0, time.UTC), []float64{1, 0.5}},
	}
	want.ID = query[string](t, db, "ADD Item $rows", ziq.Params{"rows": []Item{want}})[0]
	equal(t, query[Item](t, db, "GRAB Item {id = $it}", ziq.Params{"it": want}), []Item{want})
	script := "GRAB Item [price, photo, p: extra.http_port, r: extra.ratios, d: extra.dark_mode]"
	equal(t, query[any](t, db, script, nil), []any{map[string]any{
		"price": want.Price, "photo": want.Photo,
		"p": int64(80), "r": []any{int64(1), 0.5}, "d": true,
	}})

	patch := map[string]any{"price": ziq.Decimal("1.5"), "extra": json.RawMessage(`{"a":[1]}`)}
	type other struct {
		Rat   *big.Rat
		Float float64
		Extra json.RawMessage
	}
	script = "UPDATE Item TO $patch GRAB Item [rat: price, float: price, extra]"
	got := query[other](t, db, script, ziq.Params{"patch": patch})
	equal(t, got, []other{{ziq.Decimal("1.50").Rat(), 1.5, json.RawMessage(`{"a":[1]}`)}})
}

func TestBytesStillServeAsSmallInts(t *testing.T) {
	db := emptyDatabase(t)
	script := `ADD User (age = 2, items = $b) UPDATE User {age IN $b} TO (items APPEND $b)
		GRAB User [items]`
	got := query[struct{ Items []uint8 }](t, db, script, ziq.Params{"b": []uint8{1, 2}})
	equal(t, got[0].Items, []uint8{1, 2, 1, 2})
}

func TestRefusedValuesAndConstraints(t *testing.T) {
	db := emptyDatabase(t)
	loop := map[string]any{}
	loop["self"] = loop
	for reason, value := range map[string]any{
		"found bytes": []byte("x"), "holds itself": loop, "not a ZiQL value": map[int]int{1: 1},
	} {
		_, err := db.Run(ctx, "ADD Item (sku = $x)", ziq.Params{"x": value})
		equal(t, strings.Contains(err.Error(), reason), true)
	}
	var failure *ziq.Error
	if _, err := db.Run(ctx, "ADD Item (sku = 'a') (sku = 'a')", nil); !errors.As(err, &failure) {
		t.Fatal(err)
	}
	equal(t, []any{failure.Kind, failure.Struct, failure.Members}, []any{"unique", "Item", []string{"sku"}})
}

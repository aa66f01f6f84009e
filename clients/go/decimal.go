package ziq

import "math/big"

// Decimal is an exact number as its digits, such as "19.90".
type Decimal string

// Rat returns the number for exact arithmetic, or nil if the text is not one. Its FloatString
// method gives digits again.
func (d Decimal) Rat() *big.Rat {
	number, _ := new(big.Rat).SetString(string(d))
	return number
}

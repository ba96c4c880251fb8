(for-each load '("kinds" "use"))

typedef KIND cell;

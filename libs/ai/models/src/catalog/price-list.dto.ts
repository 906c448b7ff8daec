import { Field } from '#platform/http';
import { ModelPrice } from './model-price.js';

export class PriceListEntry extends ModelPrice {
  @Field.text({ min: 1, max: 200 })
  id!: string;
}

export class PriceListDto {
  @Field.nested(PriceListEntry, { list: { max: 2000 } })
  models!: PriceListEntry[];
}

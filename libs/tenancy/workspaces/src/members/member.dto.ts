import { type Role, ROLES } from '#platform/context';
import { Field } from '#platform/http';

export const USER_ID = {
  min: 1,
  max: 200,
  pattern: { test: /^(?!\d+$)[\w-]+$/, meaning: "be a user's id in Clerk, such as user_2abc" },
};

export class MemberRoleDto {
  @Field.oneOf(ROLES, { description: 'At most your own.' })
  role!: Role;
}

export class AddMemberDto extends MemberRoleDto {
  @Field.text({ ...USER_ID, optional: true, description: "The user's id in Clerk." })
  user_id?: string;

  @Field.text({
    min: 3,
    max: 254,
    optional: true,
    pattern: { test: /^[^@\s]+@[^@\s]+$/, meaning: 'be an e-mail address' },
    description: 'In place of `user_id`: whoever signs in with this address, verified, joins.',
  })
  email?: string;
}

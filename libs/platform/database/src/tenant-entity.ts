import { Column, CreateDateColumn, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';

/** The columns that most tenant tables share. */
export abstract class TenantEntity {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  /** Postgres fills it in from the transaction's workspace, so code cannot get it wrong. */
  @Column({ type: 'uuid', insert: false, update: false })
  workspaceId!: string;

  @CreateDateColumn({ type: 'timestamptz' })
  createdAt!: Date;

  @UpdateDateColumn({ type: 'timestamptz' })
  updatedAt!: Date;
}
